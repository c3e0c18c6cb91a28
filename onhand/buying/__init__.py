"""What a buyer orders today, and what that means for the months ahead."""
