"""Designs in IMX, the XML format of ProRail."""
