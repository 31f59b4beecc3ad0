"""Cross-section analysis and the Timoshenko beam."""
