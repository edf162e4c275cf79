"""What the commands do, as functions for a script or a notebook. `api` publishes them."""
