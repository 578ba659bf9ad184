// What the submitter and the workers share.
export const queueName = 'suspension-sweep';

export const connection = { url: process.env.REDIS_URL ?? 'redis://127.0.0.1:6379' };
