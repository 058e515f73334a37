export default {
  files: ['test/**/*.test.js'],
  // Tests start servers, which start threads of their own, so each file gets a process.
  workerThreads: false,
  timeout: '5m',
};
