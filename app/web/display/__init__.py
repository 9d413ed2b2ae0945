"""What the pages share: templates, marked text, drawn stages and the correction form."""
