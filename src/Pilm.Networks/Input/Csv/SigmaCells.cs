using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Reads a column of standard deviations: plain numbers, or the spellings of a data sheet.</summary>
internal sealed class SigmaCells(CsvTable table, int column)
{
    /// <summary>Stands for a cell whose problem has been noted.</summary>
    public static readonly Accuracy Faulty = new(double.NaN);

    // A file has few such spellings for each quantity, and each is interpreted once.
    private readonly (IdTable Texts, List<Accuracy> Meanings)[] _spellings = [(new(), []), (new(), [])];

    /// <summary>The quick way, for a plain number.</summary>
    [MethodImpl(Inline)]
    public bool TryReadPlain(WrittenUnit usual, out double sigma)
    {
        if (!table.TryMeasure(column, usual, out sigma, out _))
            return false;
        table.CheckSigma(sigma, column);
        return true;
    }

    /// <param name="usual">The unit of a plain number, unless the header names another.</param>
    public Accuracy Read(WrittenUnit usual)
    {
        var (texts, meanings) = _spellings[(int)usual.Quantity];
        int known = texts.Find(table[column]);
        if (known >= 0)
            return meanings[known];
        if (!AccuracyText.TryParse(table.Text(column), usual.Quantity, out Accuracy accuracy, out string? fault))
            return Checked(new Accuracy(table.Measure(column, usual)));
        if (fault is not null)
        {
            table.ReportCell(column, fault);
            return Faulty;
        }

        accuracy = Checked(accuracy);
        foreach (WrittenUnit unit in AccuracyText.UnitsIn(table.Text(column)))
            table.NoteUnit(column, table.Settled(unit), accuracy.Constant + accuracy.PerRootKilometre);
        if (!table.HasProblems)
        {
            texts.Add(table[column]);
            meanings.Add(accuracy);
        }
        return accuracy;
    }

    /// <summary>Notes a problem if an accuracy cannot belong to what has only one point.</summary>
    public Accuracy OfOnePoint(Accuracy accuracy)
    {
        if (!accuracy.GrowsWithLength)
            return accuracy;
        table.ReportCell(column, "grows with a length, but a single point has none.");
        return Faulty;
    }

    private Accuracy Checked(Accuracy accuracy)
    {
        table.CheckSigma(accuracy.Constant + accuracy.PerMetre + accuracy.PerRootKilometre, column);
        return accuracy;
    }
}
