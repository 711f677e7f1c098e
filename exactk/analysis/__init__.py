"""Questions about a profile other than its median."""
