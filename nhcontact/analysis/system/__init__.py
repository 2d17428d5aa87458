"""The equations of motion on their own."""
