"""One bridge and one train to one capacity: the model, its estimate, and the push."""
