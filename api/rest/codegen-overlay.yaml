# Bodies are the domain's own types, which the tests hold to openapi.yaml, so
# only routes and their parameters are generated.
overlay: 1.0.0
info: {title: Routes without bodies, version: "1"}
actions:
  - target: $.paths.*.*.requestBody
    remove: true
  - target: $.paths.*.*.responses.*.content
    remove: true
  - target: $.components.responses.*.content
    remove: true
  - target: $..enum
    remove: true
