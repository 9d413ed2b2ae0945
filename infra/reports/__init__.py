"""Files for people and other systems: tables, drawings and the evidence pack."""
