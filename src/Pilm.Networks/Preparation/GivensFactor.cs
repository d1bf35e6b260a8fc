namespace Pilm.Networks.Preparation;

/// <summary>The triangular factor R of a tall matrix, built row by row with Givens rotations.</summary>
internal sealed class GivensFactor(int size)
{
    private readonly double[,] _entries = new double[size, size];

    public int Size => size;

    public double this[int row, int column] => _entries[row, column];

    /// <summary>Takes the first <see cref="Size"/> entries of the row, and overwrites them.</summary>
    public void AddRow(double[] row)
    {
        for (int i = 0; i < size; i++)
        {
            if (row[i] == 0)
                continue;
            double length = double.Hypot(_entries[i, i], row[i]);
            double cos = _entries[i, i] / length;
            double sin = row[i] / length;
            for (int j = i; j < size; j++)
            {
                double upper = _entries[i, j];
                _entries[i, j] = cos * upper + sin * row[j];
                row[j] = cos * row[j] - sin * upper;
            }
        }
    }
}
