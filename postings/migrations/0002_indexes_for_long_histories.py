import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("postings", "0001_initial"),
        ("registry", "0001_initial"),
        ("runs", "0001_initial"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="posting",
            name="postings_po_posted__90b1bb_idx",
        ),
        migrations.AlterField(
            model_name="posting",
            name="recipient",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="registry.participant",
            ),
        ),
        migrations.AddIndex(
            model_name="duty",
            index=models.Index(fields=["report", "day"], name="postings_du_report_109162_idx"),
        ),
        migrations.AddIndex(
            model_name="duty",
            index=models.Index(fields=["deadline"], name="postings_du_deadlin_b07feb_idx"),
        ),
        migrations.AddIndex(
            model_name="posting",
            index=models.Index(fields=["report", "day"], name="postings_po_report_a06877_idx"),
        ),
        migrations.AddIndex(
            model_name="posting",
            index=models.Index(
                fields=["report", "posted_at"], name="postings_po_report_2e190d_idx"
            ),
        ),
    ]
