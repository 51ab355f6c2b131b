"""What keeps the names of earlier releases working. No working code imports this."""
