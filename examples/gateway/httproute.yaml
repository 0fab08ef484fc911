# Exposes the pool of ../gateway.yaml through the Gateway API, instead of ingress.yaml.
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  name: login-gateway
spec:
  # Your cluster's Gateway. Its listener ends TLS, and must allow routes from this namespace.
  parentRefs:
    - name: public
      namespace: ingress
      sectionName: https
  hostnames: [captcha.example.com]
  rules:
    - backendRefs:
        - name: login-gateway
          port: 80
