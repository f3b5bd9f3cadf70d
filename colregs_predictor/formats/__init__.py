"""Files and messages: bytes to records and back."""
