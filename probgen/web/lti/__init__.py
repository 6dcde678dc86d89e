"""LTI 1.3: launches from an LMS, its roster, and marks for its gradebook. LTI calls an LMS a platform."""
