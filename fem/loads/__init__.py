"""Wind, blade-element momentum theory, strip loads and the operating schedule."""
