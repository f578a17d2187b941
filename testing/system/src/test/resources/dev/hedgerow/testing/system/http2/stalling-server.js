// Answers every request after the milliseconds in its argument, with the defaults of Node's HTTP/2 server.
const http2 = require('node:http2');

const server = http2.createServer((request, response) => {
  setTimeout(() => response.end(), Number(process.argv[2]));
});
server.listen(0, '127.0.0.1', () => console.log(`listening on port ${server.address().port}`));
