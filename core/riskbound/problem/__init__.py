"""What stages see: slots, rules, links and temporal networks."""
