"""Prints whether a form with each token is valid. Usage: submit.py LIBRARY URL SECRET TOKEN..."""

import sys

library, url, secret, *tokens = sys.argv[1:]


def django_form(token):
    import django
    from django.conf import settings

    if not settings.configured:
        settings.configure(
            TURNSTILE_VERIFY_URL=url, TURNSTILE_SECRET=secret, HCAPTCHA_VERIFY_URL=url, HCAPTCHA_SECRET=secret
        )
        django.setup()
    from django.forms import Form
    from hcaptcha.fields import hCaptchaField
    from turnstile.fields import TurnstileField

    class SignUp(Form):
        captcha = TurnstileField() if library == "django-turnstile" else hCaptchaField()

    return SignUp({"cf-turnstile-response": token, "h-captcha-response": token}).is_valid()


def flask_form(token):
    from flask import Flask
    from flask_wtf import FlaskForm, RecaptchaField

    class SignUp(FlaskForm):
        captcha = RecaptchaField()

    app = Flask(__name__)
    app.config.update(RECAPTCHA_VERIFY_SERVER=url, RECAPTCHA_PRIVATE_KEY=secret, WTF_CSRF_ENABLED=False)
    with app.test_request_context(method="POST", data={"g-recaptcha-response": token}):
        return SignUp().validate()


print(*map(flask_form if library == "flask-wtf" else django_form, tokens))
