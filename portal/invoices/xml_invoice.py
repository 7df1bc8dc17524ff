"""An invoice in the layout of ERCOT's Default_Uplift_Invoice.xsd."""

from datetime import date
from xml.etree import ElementTree as ET

from portal.invoices.reading import Invoice
from settlement.market import clock

_LONGEST_NAME = 64
_UNKNOWN = ("FinancialInst", "BankName", "BankAcctNum", "RoutingNum")
"""The schema requires the recipient's account, which we neither hold nor draw on."""


def as_xml(invoice: Invoice) -> bytes:
    row, day = invoice.row, invoice.row["short_paid_on"]
    root = ET.Element("DEF_Invoice")
    accounts = ET.SubElement(root, "AccountSection")
    _section(
        accounts,
        "RecipientSection",
        RecipientAccountName=row["name"][:_LONGEST_NAME],
        RecipientAccountID=row["duns"],
        **{f"Recipient{name}": "" for name in _UNKNOWN},
    )
    _section(
        accounts,
        "ERCOT_SECTION",
        ERCOTFinancialInst=row["bank_name"],
        ERCOTBankName=row["account_name"],
        ERCOTBankAcctNum=row["account_number"],
        ERCOTRoutingNum=row["routing_number"],
    )
    group = ET.SubElement(ET.SubElement(root, "UpliftInvoiceData"), "UpliftGroup")
    group.set("name", row["reference"])
    _section(
        group,
        "UpliftDetail",
        InvoiceDue=day,
        Reference=row["reference"],
        UpliftedAmount=row["short_paid"],
    )
    _section(
        group,
        "UpliftHeader",
        Subtotal=row["short_paid"],
        PreviousUplifts=row["uplifted"],
        Reduction=row["plan"],
        Total=invoice.outstanding,
    )
    ET.SubElement(group, "BillableAmount").text = str(row["set_amount"])
    _section(
        root,
        "SummarySection",
        TimePeriod=f"{clock.month_code(day)} {day.year}",
        InvoiceID=row["invoice"],
        InvoiceDate=row["run_on"],
        InvoiceDueDate=row["pay_by"],
        InvoiceDueTime=row["pay_time"],
        InvoiceTerms=row["overdue_terms"],
        InvoicePayoutDate=row["payout_on"],
        InvoiceTotal=row["amount"],
    )
    ET.indent(root)
    return ET.tostring(root, "UTF-8", xml_declaration=True)


def _section(parent: ET.Element, tag: str, **values: object) -> None:
    section = ET.SubElement(parent, tag)
    for name, value in values.items():
        text = f"{value:%m/%d/%Y}" if isinstance(value, date) else str(value)
        ET.SubElement(section, name).text = text
