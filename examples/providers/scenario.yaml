# Served by ./demo, which starts the mock providers and puts their URLs here.
name: Two providers of streamed completions
workers:
  - urls: [http://127.0.0.1:9001/v1]
    host: url
    headers:
      Authorization: {file: key-a, scheme: Bearer} # or {env: KEY_A, scheme: Bearer}
    replace_json: {/model: large-a}
  - urls: [http://127.0.0.1:9002/openai/v1]
    host: url
    headers:
      X-Api-Key: {file: key-b}
      Authorization: '' # removes whatever the client sent
    replace_json: {/model: vendor/large-b}
    backup: true # gets only extra copies and retries
cancel:
  reaches: running # closes the loser's connection. The provider may bill it all the same
http:
  routes:
    - path: /chat/completions
      replicate: true
      win_at: first-data # the headers come at once, so the first token decides
      fails_on: {json: /error}
