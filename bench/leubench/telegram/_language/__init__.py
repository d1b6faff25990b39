"""The ETCS language of SUBSET-026: from user data to fields and back."""
