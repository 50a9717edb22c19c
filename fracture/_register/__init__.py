"""Many details of one structure: their list, their nominal stresses and their cracks."""
