"""What a user declares: contacts, grounds and friction laws."""
