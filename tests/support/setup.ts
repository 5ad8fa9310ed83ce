import fc from 'fast-check';

// Without keys, AWS's credential chain would ask the machine's metadata service.
process.env.AWS_EC2_METADATA_DISABLED = 'true';

fc.configureGlobal({ seed: 20261220, numRuns: 100 });
