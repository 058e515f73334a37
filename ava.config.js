const isCluster = (file) => /test.cluster.(distributed|scalable)/.test(file);

export default {
  files: ['test/**/*.test.js'],
  // Tests start servers, which start threads of their own, so each file gets a process.
  workerThreads: false,
  timeout: '5m',
  // The fault test measures how soon writes resume, so it goes last, when the other lane has finished.
  sortTestFiles: (a, b) => isCluster(a) - isCluster(b) || a.localeCompare(b),
};
