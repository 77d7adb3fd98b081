"""The riskbound command."""
