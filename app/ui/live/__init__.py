"""The Test place: checklist, strip charts and the rig's panel."""
