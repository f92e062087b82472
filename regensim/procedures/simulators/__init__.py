"""Each kind of model behind one interface: a path that yields rows, and the measures read from them."""
