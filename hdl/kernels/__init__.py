"""The operators' arithmetic. Nothing here knows of lines, borders, lanes or stalls."""
