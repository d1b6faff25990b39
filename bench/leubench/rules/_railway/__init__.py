"""The project as a train meets it. The rules and the test run both work on this."""
