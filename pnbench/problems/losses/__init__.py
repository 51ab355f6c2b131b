"""What a loss is, and the losses of linear models."""
