# Exposes the pool of ../gateway.yaml. Metrics are on a port that the Service leaves out.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: login-gateway
spec:
  ingressClassName: public
  tls:
    - hosts: [captcha.example.com]
      secretName: captcha-tls
  rules:
    - host: captcha.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: login-gateway
                port:
                  name: http
