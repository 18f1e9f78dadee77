# Measure the ring of each frame in a job of its own, then merge the tables. See doc/cluster.md.
import sys


include: "common.smk"


check_names(config, ["frames", "saltfpcalring", "retries"], "The settings file")
VALUES = config.get("saltfpcalring") or {}
check_names(VALUES, "method thresh minsize niter conv axc ayc comment".split(), "saltfpcalring")

FILES, WAVES = {}, {}
for pattern, wave in setting("frames").items():
    for file in matches(pattern):
        if job_name(file) in FILES:
            raise WorkflowError(f"{file} matches two patterns of 'frames'. Give each frame one wavelength.")
        FILES[job_name(file)], WAVES[job_name(file)] = file, wave
PARTS = expand("rings/parts/{job}", job=FILES)
MERGE_RINGS = [sys.executable, os.path.join(workflow.basedir, "merge-rings.py")]


localrules:
    all,
    merge,


rule all:
    input:
        PARTS,
        "rings/merged",


rule measure:
    input:
        lambda wildcards: FILES[wildcards.job],
    output:
        directory("rings/parts/{job}"),
    params:
        words=lambda wildcards: words({**VALUES, "waves": WAVES[wildcards.job]}),
    retries: RETRIES
    shell:
        """
        mkdir -p {output} rings/logs
        saltfpcalring images={input:q} outfile={output}/rings.out logfile=rings/logs/{wildcards.job}.log {params.words:q}
        """


rule merge:
    input:
        PARTS,
    output:
        directory("rings/merged"),
    params:
        logs=expand("rings/logs/{job}.log", job=FILES),
        tables=expand("rings/parts/{job}/rings.out", job=FILES),
    retries: RETRIES
    shell:
        """
        mkdir -p {output}
        cat {params.logs} > {output}/salt.log
        {MERGE_RINGS:q} {output}/rings.out {params.tables} >> {output}/salt.log
        """
