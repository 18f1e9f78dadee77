# A profile for Snakemake 7. Add your site's partition, account, time and memory to the sbatch command.
cluster: mkdir -p slurm-logs && sbatch --parsable --job-name=ringline-{rule} --output=slurm-logs/%j.out
cluster-status: status.sh
cluster-cancel: scancel
jobs: 50
latency-wait: 60
