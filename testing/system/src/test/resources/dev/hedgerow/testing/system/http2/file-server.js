// The HTTP/1.1 backend of Http2ClientsIT. It serves the files of its folder, and answers a POST with its body.
const fs = require('node:fs');
const http = require('node:http');
const path = require('node:path');
const {buffer} = require('node:stream/consumers');

const server = http.createServer(async (request, response) => {
  const file = path.basename(request.url);
  if (request.method === 'POST') {
    response.end(await buffer(request));
  } else if (fs.existsSync(file)) {
    response.end(fs.readFileSync(file));
  } else {
    response.writeHead(404).end();
  }
});
server.listen(0, '127.0.0.1', () => console.log(`listening on port ${server.address().port}`));
