"""What we add to the paper. Its path from points to labels enters none of this."""
