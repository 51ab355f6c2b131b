"""What a penalty is, the l1 norm, and sums of norms with their proximal operators."""
