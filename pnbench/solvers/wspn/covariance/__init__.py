"""wspn for covariance selection: block descent on the dual, and a certificate for its answer."""
