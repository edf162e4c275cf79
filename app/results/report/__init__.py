"""What a report says, section by section. `analysis/reports` sets it as HTML or PDF."""
