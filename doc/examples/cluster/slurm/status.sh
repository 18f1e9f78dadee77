#!/bin/sh
# Tell Snakemake the state of a job. Without this it waits for ever for one that Slurm has killed.
# A controller that does not answer counts as "running", and so is asked again.
case $(squeue --noheader --states=all --format=%T --jobs="${1%%;*}" 2>&1) in
  COMPLETED) echo success ;;
  BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
  "" | *"Invalid job id"*) echo failed ;;
  *) echo running ;;
esac
