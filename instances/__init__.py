"""What is to be solved: the model, readers, the catalogue, generators and published values."""
