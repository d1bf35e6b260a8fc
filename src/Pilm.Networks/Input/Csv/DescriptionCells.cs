using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the code and the description of a row's point.</summary>
internal sealed class DescriptionCells(CsvTable table)
{
    private static readonly Column Code = new("code", "featurecode", "pointcode", "pcode")
    {
        OwnNameWins = true,
        IsDispensable = true,
        HoldsNames = true,
    };
    private static readonly Column Description = Code with
    {
        Name = "description",
        Aliases = ["desc", "descr", "rawdescription", "pointdescription"],
    };

    private readonly int _code = table.PositionOf(Code);
    private readonly int _description = table.PositionOf(Description);

    public static Column[] Columns => [Code, Description];

    public bool AreEmpty
    {
        [MethodImpl(Inline)]
        get => table[_code].IsEmpty && table[_description].IsEmpty;
    }

    public string Read() => Descriptions.Join(table.Text(_code), table.Text(_description));
}
