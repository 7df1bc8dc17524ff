import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("feeds", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="submission",
            name="received_at",
            field=models.DateTimeField(db_index=True, default=django.utils.timezone.now),
        ),
    ]
