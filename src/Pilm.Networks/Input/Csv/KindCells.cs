using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads the <c>kind</c> column, and refuses kinds that need coordinates which the points lack.</summary>
internal sealed class KindCells(CsvTable table, int column, Layout layout)
{
    private readonly byte[][] _names = Array.ConvertAll(ObservationKind.All, kind => Encoding.UTF8.GetBytes(kind.Name));
    private readonly string?[] _missingColumns = Array.ConvertAll(ObservationKind.All, kind =>
        MissingColumns(kind, layout)
    );

    /// <summary>The current row's kind, or null after a problem has been noted.</summary>
    [MethodImpl(Hot)]
    public ObservationKind? Read()
    {
        ObservationKind? kind = FindExactly(table[column]) ?? FindLoosely();
        if (kind is null)
            return null;
        if (_missingColumns[kind.Number] is not { } missing)
            return kind;
        table.Problem($"the kind {kind.Name} needs the {missing} in points.csv.");
        return null;
    }

    private static string? MissingColumns(ObservationKind kind, Layout layout)
    {
        Parts needs = kind.Needs(layout);
        if (needs.Has(Parts.Plane) && layout is Layout.X or Layout.Z)
            return "columns x and y";

        // On a line the x stands where a height would, but it is none.
        bool needsTrueHeight = kind.Needs(Layout.XY).Has(Parts.Height);
        return needsTrueHeight && layout is Layout.X or Layout.XY ? "column z" : null;
    }

    [MethodImpl(Inline)]
    private ObservationKind? FindExactly(ReadOnlySpan<byte> cell)
    {
        for (int number = 0; number < _names.Length; number++)
        {
            if (cell.SequenceEqual(_names[number]))
                return ObservationKind.All[number];
        }
        return null;
    }

    private ObservationKind? FindLoosely()
    {
        string simplified = Column.Simplify(table.Text(column));
        ObservationKind? found = Array.Find(ObservationKind.All, kind => Column.Simplify(kind.Name) == simplified);
        if (found is null)
        {
            string known = string.Join(", ", ObservationKind.All.Select(kind => kind.Name));
            table.Problem($"unknown kind {table.Quoted(column)}. The kinds are {known}.");
        }
        return found;
    }
}
