"""Amazon Braket, S3 and STS on 127.0.0.1, with processors that simulate what they are sent."""
