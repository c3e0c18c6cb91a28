"""What buyers decided and what past plans promised, and the scorecard that is made from them."""
