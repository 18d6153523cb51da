"""The one reading layer.

    sources -> containers -> RawTable -> roles and plan -> rows -> Chunks of clean columns

A container knows nothing of kinds, and the later steps know nothing of containers.
"""
