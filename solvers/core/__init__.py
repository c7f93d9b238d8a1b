"""What every solver needs: its context, an instance's layout, the clock and first solutions."""
