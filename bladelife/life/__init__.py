"""From stress histories to a life in years."""
