"""Tables in CSV or XLSX: their sheets, their headers, and what each row says."""
