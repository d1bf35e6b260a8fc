namespace Pilm.Networks.Input.Workbooks;

/// <summary>Names such as AB12, for rows and columns that count from 0.</summary>
internal static class CellName
{
    private const int Letters = 26;

    public static string Of(int row, int column) => $"{LettersOf(column)}{row + 1}";

    public static int ColumnOf(string name)
    {
        int number = 0;
        foreach (char letter in name.TakeWhile(char.IsAsciiLetter))
            number = Letters * number + (char.ToUpperInvariant(letter) - 'A' + 1);
        return number - 1;
    }

    private static string LettersOf(int column) =>
        (column < Letters ? "" : LettersOf(column / Letters - 1)) + (char)('A' + column % Letters);
}
