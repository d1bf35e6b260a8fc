using Pilm.Networks.Input.Csv;

namespace Pilm.Networks.Building;

/// <summary>The observations or the constraints of a built network, as the rows of an observations.csv.</summary>
internal sealed class ObservationEntries(string name)
{
    // Coefficients that were computed from a covariance matrix are off by rounding.
    private const double Rounding = 1e-9;

    private readonly MemoryTable _table = new([
        "kind",
        "from",
        "to",
        "third",
        "value",
        "sigma",
        "set",
        "from_height",
        "to_height",
        "instrument",
        "group",
        "correlations",
    ]);
    private int _groupCount;

    public void Add(SurveyObservation observation) => _table.AddRow(Cells(observation, group: "", correlations: ""));

    public void AddGroup(IReadOnlyList<SurveyObservation> observations, double[,] correlations)
    {
        if (!IsCorrelationMatrix(correlations, observations.Count))
            throw new ArgumentException(
                $"The correlations must be a symmetric matrix of {observations.Count} rows, with ones on its diagonal.",
                nameof(correlations)
            );

        // A member that is refused must not leave half a group behind.
        string group = $"{_groupCount}";
        string[][] rows = [.. observations.Select((member, row) => Cells(member, group, RightOfDiagonal(row)))];
        foreach (string[] cells in rows)
            _table.AddRow(cells);
        _groupCount++;

        string RightOfDiagonal(int row)
        {
            IEnumerable<int> later = Enumerable.Range(row + 1, observations.Count - row - 1);
            return string.Join(' ', later.Select(column => MemoryTable.Cell(correlations[row, column])));
        }
    }

    public CsvSource ToSource() => CsvSource.InMemory(name, _table.ToArray());

    private static string[] Cells(SurveyObservation observation, string group, string correlations)
    {
        ArgumentNullException.ThrowIfNull(observation);
        if (!Enum.IsDefined(observation.Type))
            throw new ArgumentException($"{observation.Type} is no type of observation.", nameof(observation));
        return
        [
            ObservationKind.All[(int)observation.Type].Name,
            MemoryTable.Cell(observation.From),
            MemoryTable.Cell(observation.To),
            MemoryTable.Cell(observation.Third),
            MemoryTable.Cell(observation.Value),
            MemoryTable.Cell(observation.Sigma),
            MemoryTable.Cell(observation.Set),
            MemoryTable.Cell(observation.FromHeight),
            MemoryTable.Cell(observation.ToHeight),
            MemoryTable.Cell(observation.Instrument),
            group,
            correlations,
        ];
    }

    // Only what the rows cannot express. Whether it is positive definite is for the reader to say.
    private static bool IsCorrelationMatrix(double[,] matrix, int size)
    {
        if (matrix.GetLength(0) != size || matrix.GetLength(1) != size)
            return false;
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double expected = column == row ? 1 : matrix[column, row];
                if (!(Math.Abs(matrix[row, column] - expected) <= Rounding))
                    return false;
            }
        }
        return true;
    }
}
