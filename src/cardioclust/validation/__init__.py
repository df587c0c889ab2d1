"""The scoreboard: each job of the product, scored on people that nothing was fitted on."""
