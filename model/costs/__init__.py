"""What a farm costs. A method estimates it, and `pricing` adds the model's error and the quotes."""
