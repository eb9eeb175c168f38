# Which study the results in a folder belong to.


rule study:
    """Mark the folder's study. A new mark has everything after the solves made again."""
    output:
        touch("{at}.spanlife/study-{name}"),
    localrule: True
